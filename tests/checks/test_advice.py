import pytest

from otsu_cli.checks.warnings import WARNINGS
from otsu_cli.display.advice import message_for
from otsu_cli.stages.settings import Settings
from tests.support import Run, ink, noise, save, to_bytes


@pytest.mark.parametrize(
    ("code", "method", "options", "advice"),
    [
        ("blank", "otsu", {}, "--blank keep shows any faint marks"),
        ("uneven-light", "otsu", {}, "try -m auto"),
        ("noisy", "li", {}, "try -m auto"),
        ("mostly-black", "otsu", {}, "try --invert on a negative, or else -m auto"),
        ("mostly-black", "otsu", {"invert": True}, "try -m auto"),
        ("mostly-black", "auto", {}, "try --invert on a negative"),
        ("faint-lost", "sauvola", {}, "try -m auto"),
        ("faint-lost", "auto", {}, "try --faint keep"),
    ],
)
def test_a_message_says_what_to_try(code, method, options, advice):
    assert message_for(code, Settings(method, **options)).split("; ")[1:] == [advice]


@pytest.mark.parametrize("code", WARNINGS)
def test_no_message_names_an_option_that_was_given(code):
    message = message_for(code, Settings("auto", invert=True, blank="keep", faint="keep"))
    assert not any(option in message for option in ("auto", "--invert", "--blank", "--faint"))


def test_the_command_advises_by_its_own_options(here):
    save("blank.png", to_bytes(230 + noise((200, 200), 3)))
    save("negative.png", to_bytes(30 + 190 * ink()))
    plain = Run("blank.png", "negative.png").err
    assert "--blank keep" in plain
    assert "--invert" in plain
    given = Run("blank.png", "negative.png", "--blank", "keep", "--invert").err
    assert "[blank]" in given
    assert "[mostly-black]" in given
    assert "--" not in given
