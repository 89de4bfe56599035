"""Free memory under control groups, read from a made-up file system."""

import pytest

from mvss_tda.runtime.memory import _room_in_cgroups

V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("files", "room"),
    [
        (
            {
                "proc/self/cgroup": "0::/slurm/job_7/step_0\n",
                f"{V2}/slurm/job_7/step_0/memory.max": "max\n",
                f"{V2}/slurm/job_7/step_0/memory.current": "100\n",
                f"{V2}/slurm/job_7/memory.max": "1000\n",
                f"{V2}/slurm/job_7/memory.current": "900\n",
                f"{V2}/slurm/job_7/memory.stat": "anon 850\nactive_file 20\ninactive_file 30\n",
            },
            [150],
        ),
        (
            {
                "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n",
                f"{V1}/slurm/job_7/memory.limit_in_bytes": "1000\n",
                f"{V1}/slurm/job_7/memory.usage_in_bytes": "300\n",
                f"{V1}/slurm/memory.limit_in_bytes": "5000\n",
                f"{V1}/slurm/memory.usage_in_bytes": "4900\n",
                f"{V1}/slurm/memory.stat": "inactive_file 1\ntotal_inactive_file 7\n",
            },
            [700, 107],
        ),
        (
            {
                "proc/self/cgroup": "0::/outside/the/container\n",
                f"{V2}/memory.max": "500\n",
                f"{V2}/memory.current": "200\n",
            },
            [300],
        ),
        ({}, []),
    ],
)
def test_every_limit_above_the_process_counts(files, room, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(_room_in_cgroups(tmp_path)) == room
