"""An option's entry is all that is known of it, so the entries must be whole and agree with each other."""

import pytest

from modc.commands.registry import all_commands, option_fields
from modc.interpreter.blocks import BLOCKS
from modc.syntax import keywords
from modc.syntax.options import Setting

COMMANDS = all_commands()


def test_each_keyword_has_a_command_and_each_command_a_way_to_run():
    assert set(COMMANDS) == (keywords.COMMANDS | keywords.FILE_COMMANDS | set(keywords.BLOCKS)) - keywords.WHOLE_FILE
    assert {keyword for keyword, spec in COMMANDS.items() if spec.run is None} == set(BLOCKS)


@pytest.mark.parametrize("keyword", COMMANDS)
def test_each_option_has_a_meaning_and_a_field_to_go_to(keyword):
    for name, entry in COMMANDS[keyword].options.items():
        if isinstance(entry, Setting):
            assert entry.meaning, name
            assert entry.record is None or (entry.key or name) in entry.record._fields, name


def test_a_field_of_the_options_means_one_thing():
    for spec in COMMANDS.values():
        for name, entry in (*spec.options.items(), *spec.fields.items()):
            if isinstance(entry, Setting) and entry.field:
                assert option_fields()[entry.field] == (entry.key_of(name), entry.form)
