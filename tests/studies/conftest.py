import pytest

from tests.support.processes import finish, start_sweep


@pytest.fixture(scope="session")
def undisturbed_csv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    finish(start_sweep(folder, "out", "--workers", "1"))
    return (folder / "out" / "runs.csv").read_bytes()
