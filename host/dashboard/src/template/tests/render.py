"""Renders templates with the real Jinja2: JSON of the values and the templates in, JSON out."""

import json
import sys

import jinja2

if not jinja2.__version__.startswith("3.1."):
    sys.exit(f"this is Jinja2 {jinja2.__version__}, not 3.1")

values, templates = json.load(sys.stdin.buffer)
environment = jinja2.Environment(
    undefined=jinja2.StrictUndefined, extensions=["jinja2.ext.loopcontrols"]
)
outcomes = []
for template in templates:
    try:
        outcomes.append({"Ok": environment.from_string(template).render(values)})
    except Exception as error:
        outcomes.append({"Err": f"{type(error).__name__}: {error}"})
json.dump(outcomes, sys.stdout)
