"""Rerun the validation: `python -m models.validation [TOPIC]...`.

It rewrites data/accuracy.json, which the dashboard shows, and docs/accuracy.md.
"""

import argparse
import importlib
import json

from gait_core import networks
from models.validation.page import JSON_FILE, MARKDOWN_FILE, TOPICS, as_markdown, headlines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"of {', '.join(TOPICS)}; default: all")
    chosen = parser.parse_args().topics or list(TOPICS)
    if unknown := set(chosen) - TOPICS.keys():
        parser.error(f"no such topic: {', '.join(sorted(unknown))}")
    for key in chosen:
        print(f"{key}…", flush=True)
        title, models = TOPICS[key]
        results = [
            {"title": r.title, "basis": r.basis, "method": r.method}
            | {
                "columns": list(r.table.columns),
                "rows": json.loads(r.table.to_json(orient="values")),
            }
            for r in importlib.import_module(f"models.validation.{key}").results()
        ]
        measured = json.loads(JSON_FILE.read_text(encoding="utf-8"))
        topics = {topic["key"]: topic for topic in measured["topics"]}
        versions = {name: networks.model_version(name) for name in models}
        topics[key] = {"key": key, "title": title, "models": versions, "results": results}
        measured["topics"] = [topics[each] for each in TOPICS if each in topics]
        measured["headlines"] = headlines(topics)
        JSON_FILE.write_text(
            json.dumps(measured, ensure_ascii=False, indent=1) + "\n", encoding="utf-8"
        )
        MARKDOWN_FILE.write_text(as_markdown(measured), encoding="utf-8")


if __name__ == "__main__":
    main()
