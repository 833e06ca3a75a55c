"""Regenerate the table of worst cases in docs/results.md."""

from pages import markdown, publish

import secretary_gym as sg

POLICIES = ["hedged:caution=0", "hedged", "hedged:caution=1", "paper", "greedy", "resolve"]

if __name__ == "__main__":
    rows = [["Policy", "Average ratio", "Worst found"]]
    for found in sg.stress("Convex", POLICIES, jobs=-1).results:
        average = f"{found.average:.3f} ({found.average_low:.3f}, {found.average_high:.3f})"
        rows.append([f"`{found.policy}`", average, f"{found.ratio:.3f} ({found.ci_low:.3f}, {found.ci_high:.3f})"])
    publish("results.md", "worst cases", markdown(rows))
