"""The papers' experiments, figures and claims, and the report on them. A paper's package has its model's name."""
