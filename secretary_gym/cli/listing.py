"""`secretary-gym list`"""

from secretary_gym.cli import options as o


def command(as_json: o.Json = False) -> None:
    """Show the environments, hard workloads, suites, policies and costs."""
    from secretary_gym._registration import PROBLEMS, TASKS, env_id
    from secretary_gym.baselines.registry import POLICIES
    from secretary_gym.cli import output
    from secretary_gym.common.text import aligned
    from secretary_gym.costs import FORMS
    from secretary_gym.suites import SUITES
    from secretary_gym.workloads.catalog import options_of
    from secretary_gym.workloads.hard import FAMILIES

    sections = {
        "environments": [
            {"id": env_id(name), "problem": summary, "options": ", ".join(options_of(name))}
            for name, summary in (PROBLEMS | TASKS).items()
        ],
        "hard_workloads": [{"workload": name, "what it is": str(draw.__doc__)} for name, draw in FAMILIES.items()],
        "suites": [{"suite": name, "what it is": suite.summary} for name, suite in SUITES.items()],
        "policies": [{"policy": name, "kind": e.kind, "what it does": e.summary} for name, e in POLICIES.items()],
        "costs": [{"cost (join terms with +)": form} for form in FORMS],
    }
    tables = [aligned([list(rows[0]), *(list(row.values()) for row in rows)], 3) for rows in sections.values()]
    output.show(as_json, sections, "\n\n".join(tables))
