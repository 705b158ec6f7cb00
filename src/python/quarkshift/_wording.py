"""The library's messages name the command's flags. These are Python's words for the same."""

import re

_CONSTRUCTORS = {"action": "Dirac", "solver": "Solver"}
_ARGUMENTS = {"force": "force=True", "part": "part=(i, n)"}
_PHRASES = {
    "--ignore-mismatch (gauge.ignore_mismatch in a run file)": (
        "ignore_mismatch=True (gauge.ignore_mismatch in a run's settings)"
    ),
    "(--lattice, or gauge.lattice in a run file)": (
        "(lattice=(x, y, z, t), or gauge.lattice in a run's settings)"
    ),
    "write section.key=value, as in solver.method=sgmres": (
        'write section.key, as in {"solver.method": "sgmres"}'
    ),
    "the same command resumes": "the same call resumes",
    "that the run file lacks": "that the settings lack",
}


def for_python(message: str) -> str:
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    message = re.sub(r"^--set ", "the override ", message)
    message = re.sub(
        rf"(?<= )--({'|'.join(_ARGUMENTS)})(?![\w./-])", lambda flag: _ARGUMENTS[flag[1]], message
    )
    return re.sub(
        r"^(Dirac|Solver): unknown key '(.*)' in \w+; it is (?:the setting (\w+)\.|a section).*",
        _misplaced_keyword,
        message,
    )


def _misplaced_keyword(found: re.Match[str]) -> str:
    caller, keyword, section = found.groups()
    if keyword in ("kappas", "masses", "twisted_masses"):
        remedy = "give the masses to Solver.solve"
    elif section in _CONSTRUCTORS:
        remedy = f"it is a keyword of {_CONSTRUCTORS[section]}"
    elif section:
        remedy = f'it is a setting of run, as in {{"{section}": {{"{keyword}": ...}}}}'
    else:
        remedy = "it is a section of run's settings"
    return f"{caller} takes no keyword {keyword!r}; {remedy}"
