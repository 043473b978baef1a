"""The paper averages 100 runs. Times have a long tail, so the readings are judged on 400."""

from dataclasses import replace

from evaclab.models.binding.model import Binding
from evaclab.papers.binding.probes import average_time, count_inside, follow
from evaclab.papers.experiment import Experiment

BINDINGS = ["complete", "incomplete", "none"]
SIZES, END_SIZES = [2, 3, 4, 5], [2, 5]

CONDITION_1 = Experiment(
    "condition-1", Binding.from_preset("condition-1"), {"group_size": [1, 2, 3]}, 100, 5, probe=count_inside
)
CONDITION_2 = Experiment(
    "condition-2",
    Binding.from_preset("condition-2"),
    {"speed": [1, 2, 3, 4, 5]},
    runs=100,
    quick_runs=5,
    quick_vary={"speed": [1, 5]},
    probe=count_inside,
)
BY_STEP = Experiment(
    "steps",
    Binding(),
    {"group_size": [1, *SIZES]},
    runs=100,
    quick_runs=5,
    quick_vary={"group_size": [1, *END_SIZES]},
    probe=follow,
)
BY_BINDING = Experiment(
    "bindings",
    Binding(),
    {"binding": BINDINGS, "group_size": SIZES},
    runs=100,
    quick_runs=5,
    quick_vary={"group_size": END_SIZES},
    probe=average_time,
)

# Our copy of the paper lacks its figures, so these two grids are our own.
BY_ERROR = Experiment(
    "error-rates",
    Binding(),
    {"error_rate": [0.05, 0.1, 0.2, 0.3], "group_size": SIZES},
    runs=100,
    quick_runs=5,
    quick_vary={"error_rate": [0.05, 0.3], "group_size": END_SIZES},
    probe=average_time,
)
BY_DISTANCE = Experiment(
    "wait-distances",
    Binding(),
    {"wait_distance": [2, 3, 4, 6, 10], "group_size": SIZES},
    runs=100,
    quick_runs=5,
    quick_vary={"wait_distance": [2, 10], "group_size": END_SIZES},
    probe=average_time,
)
UNBOUND_BY_ERROR = replace(BY_ERROR, name="error-rates-unbound", model=Binding(binding="none"), probe=None)

HEADLINE_RUNS = Experiment("headline", Binding(), {"group_size": END_SIZES}, runs=400, quick_runs=5, probe=average_time)
