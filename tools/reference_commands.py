# SPDX-License-Identifier: GPL-3.0-or-later
"""The man page and the completion for bash, from the parser. For tools/reference.py."""

import argparse
from collections.abc import Iterator

from gnuradio.jpradio import __version__
from gnuradio.jpradio.cli import COMMANDS, make_parser
from gnuradio.jpradio.cli.help_text import HelpFormatter, examples_of
from gnuradio.jpradio.rules.channels import bands_of
from gnuradio.jpradio.systems import CATALOGUE

_MADE = "Made by tools/reference.py from the command's parser."
_CLOSING = {
    "EXIT STATUS": (
        "0 when done, also when nothing was heard. 1 if an input, an output, a radio or a check "
        "failed. 2 for wrong usage. 130 after Ctrl-C."
    ),
    "NOTES": (
        "Results go to standard output, and everything else to standard error. Figures may be "
        "written as in 351.2875M, 48k or 100mW."
    ),
    "SEE ALSO": "The manual, in /usr/share/doc/gr-jpradio or in the source's docs folder.",
}
# Free text to the parser, but mostly one of a few words.
_SUGGESTIONS = {
    "--radio": "rtlsdr hackrf pluto usrp",
    "--sense-radio": "rtlsdr hackrf pluto usrp",
    "--format": "cu8 cs8 cs16 cf32 s16 f32",
    "--vocoder": "auto blip25 mbelib-neo mbelib ambeserver none",
    "--band": " ".join(dict.fromkeys(band for name in CATALOGUE for band in bands_of(name))),
}
_COMPLETION = """\
# SPDX-License-Identifier: GPL-3.0-or-later
# {made}
# For zsh: autoload -U bashcompinit && bashcompinit, and then source this file.

_jpradio() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}}
    local command=jpradio depth=1 options words
    [[ $COMP_CWORD -gt 1 ]] && command+=" ${{COMP_WORDS[1]}}" && depth=2
    [[ $COMP_CWORD -gt 2 && $command == *link ]] && command+=" ${{COMP_WORDS[2]}}" && depth=3
    case $command in
{commands}
    esac
    if [[ $word == -* ]]; then
        words=$options
    elif [[ $COMP_CWORD -gt $depth ]]; then
        case "$command $before" in
{values}
        *) words= ;;
        esac
    fi
    # With no reply, the shell offers the names of files.
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}}

complete -o default -F _jpradio jpradio
"""


def _children(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    found = (each for each in parser._actions if isinstance(each, argparse._SubParsersAction))
    return dict(next((each.choices for each in found), {}))


def parsers() -> Iterator[argparse.ArgumentParser]:
    """That of the command itself, and then those of its subcommands and theirs."""
    yield make_parser(None)
    for name in COMMANDS:
        yield (parser := _children(make_parser(name))[name])
        yield from _children(parser).values()


def _roff(text: str) -> str:
    return "\\&" * text.startswith((".", "'")) + text.replace("\\", "\\e").replace("-", "\\-")


def _entry(title: str, text: str) -> str:
    return f".TP\n\\fB{_roff(title)}\\fR\n{_roff(text)}"


def _section(parser: argparse.ArgumentParser) -> Iterator[str]:
    formatter = HelpFormatter(parser.prog, width=1000)
    formatter.add_usage(None, parser._actions, parser._mutually_exclusive_groups, "")
    yield f"\\fB{_roff(formatter.format_help().strip())}\\fR\n.PP"
    yield _roff(" ".join(filter(None, (parser.description, parser.epilog))))
    for group in parser._action_groups:
        actions = [each for each in group._group_actions if each.dest != "help"]
        if actions:
            title = group.title or ""
            yield f'.SS "{_roff(title[0].upper() + title[1:])}"'
            yield from filter(None, [_roff(group.description or "")])
        for action in actions:
            if children := isinstance(action, argparse._SubParsersAction) and _children(parser):
                yield from (_entry(k, v.description or "") for k, v in children.items())
            else:
                names = formatter._format_action_invocation(action)
                yield _entry(names, formatter._expand_help(action))
    yield ".SS Examples"
    for what, line in examples_of(parser.prog).items():
        yield f".PP\n{_roff(what)}\n.RS\n\\fB{_roff(line)}\\fR\n.RE"


def man_page() -> str:
    lines = [
        f'.\\" {_MADE}',
        f'.TH JPRADIO 1 "" "gr-jpradio {__version__}" "User Commands"\n.nh\n.ad l',
        ".SH NAME\njpradio \\- receive, send and measure Japan's private land\\-mobile radio",
    ]
    for parser in parsers():
        title = "SYNOPSIS" if parser.prog == "jpradio" else parser.prog.upper()
        lines += [f'.SH "{_roff(title)}"', *_section(parser)]
    lines += [f'.SH "{title}"\n{_roff(text)}' for title, text in _CLOSING.items()]
    return "\n".join(lines) + "\n"


def completion() -> str:
    commands = []
    patterns: dict[str, list[str]] = {}
    for parser in parsers():
        flags = [flag for each in parser._actions for flag in each.option_strings if flag[1] == "-"]
        first = [each for each in parser._actions if not each.option_strings and each.choices]
        words = " ".join(word for each in first for word in each.choices or ())
        commands.append(f'    "{parser.prog}") words="{words}" options="{" ".join(flags)}" ;;')
        for action in parser._actions:
            flag = action.option_strings[-1] if action.option_strings else ""
            if flag and (
                values := " ".join(map(str, action.choices or ())) or _SUGGESTIONS.get(flag)
            ):
                patterns.setdefault(values, []).append(f'"{parser.prog} {flag}"')
    cases = (f'        {" | ".join(v)}) words="{k}" ;;' for k, v in patterns.items())
    return _COMPLETION.format(made=_MADE, commands="\n".join(commands), values="\n".join(cases))
