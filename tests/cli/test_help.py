import pytest


@pytest.mark.parametrize("command", ["", "design", "db", "db status"])
def test_an_on_off_flag_shows_no_value(hrn, command):
    shown = hrn(*command.split(), "--help").out
    assert "Show this message" in shown and "bool" not in shown
