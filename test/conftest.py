"""What every test runs under. Processes that a test starts inherit the environment."""

import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.update(
    OPENBLAS_NUM_THREADS="1",  # the matrices are tiny, and the cores are needed for other tests
    OMP_NUM_THREADS="1",
    ROS_PYTHON_CHECK_FIELDS="1",  # otherwise an int in a float field is sent as garbage
    ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",  # no test may reach a real vehicle
)
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)
if os.environ.get("ROS_DISTRO") == "humble":  # which has no discovery range yet
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the tests and their imports again


@pytest.fixture(scope="session", autouse=True)
def ros_home(tmp_path_factory):
    """No test may resume a user's job, or overwrite a vehicle's calibration."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_HOME", str(tmp_path_factory.mktemp("ros_home")))
        yield


@pytest.fixture(scope="session")
def shared_paths():
    """A folder of public path files, which are not ours to distribute."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "paths"
    if not folder.is_dir():
        pytest.skip("the public path files are not beside the repository")
    return folder
