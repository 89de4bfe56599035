import numpy as np
import pytest

from compare import validate
from compare.engines import solve_mvss
from compare.shapes import generate_shapes


def test_generated_shapes_equal_both_peers(capsys):
    assert validate.main([]) == 0
    assert capsys.readouterr().out.count("| equal | equal |") == 2 * len(generate_shapes())


def test_one_wrong_bit_fails_the_run(monkeypatch, capsys):
    def slightly_wrong(problem, **options):
        answer = solve_mvss(problem, **options)
        loops = answer.diagrams[1].copy()
        loops[0, 0] = np.nextafter(loops[0, 0], 0)
        return answer._replace(diagrams=[answer.diagrams[0], loops])

    circle = generate_shapes()["circle"]
    monkeypatch.setattr(validate, "generate_shapes", lambda: {"circle": circle})
    monkeypatch.setattr(validate, "solve_mvss", slightly_wrong)
    assert validate.main([]) == 1
    assert "circle, cover=1, against GUDHI: diagram 1" in capsys.readouterr().out


def test_missing_data_is_named_before_any_work(tmp_path, capsys):
    with pytest.raises(SystemExit):
        validate.main(["--data", str(tmp_path)])
    assert "published/sphere_3_192" in capsys.readouterr().err
