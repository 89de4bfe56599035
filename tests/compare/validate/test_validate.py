import numpy as np
import pytest

from compare import inputs
from compare.engines import ENGINES, OURS, mvss_rips
from compare.validate import trials
from compare.validate.__main__ import main
from compare.validate.trials import generate_shapes


def test_generated_shapes_equal_both_peers(capsys):
    assert main([]) == 0
    assert capsys.readouterr().out.count("| equal | equal |") == 2 * len(generate_shapes())


def test_one_wrong_bit_fails_the_run(monkeypatch, capsys):
    def slightly_wrong(problem, **options):
        answer = mvss_rips(problem, **options)
        loops = answer.diagrams[1].copy()
        loops[0, 0] = np.nextafter(loops[0, 0], 0)
        return answer._replace(diagrams=[answer.diagrams[0], loops])

    circle = generate_shapes()["circle"]
    monkeypatch.setattr(trials, "generate_shapes", lambda: {"circle": circle})
    monkeypatch.setitem(ENGINES[OURS].solvers, "cloud", slightly_wrong)
    assert main([]) == 1
    assert "circle, cover=1, against GUDHI: diagram 1" in capsys.readouterr().out


def test_a_kind_is_judged_by_the_peers_that_take_it(monkeypatch, capsys):
    monkeypatch.setattr(trials, "generate_shapes", lambda: {"alpha": inputs.alpha_complex(200)})
    assert main([]) == 0
    assert capsys.readouterr().out.count("| equal |  |") == 2


def test_missing_data_is_named_before_any_work(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["--data", str(tmp_path)])
    assert "published/sphere_3_192" in capsys.readouterr().err
