"""The benchmark for learning algorithms: budgets, exact scores, and results over seeds."""
