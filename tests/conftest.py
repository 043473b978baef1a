import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

# The same examples on every run. `--hypothesis-profile=deep` searches afresh, and for longer.
_COMMON = {"deadline": None, "database": None, "suppress_health_check": [HealthCheck.too_slow]}
settings.register_profile("seeded", derandomize=True, max_examples=30, **_COMMON)
settings.register_profile("deep", derandomize=False, max_examples=500, **_COMMON)
settings.load_profile("seeded")


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    return request.param
