import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import orthosis_monitor
import orthosis_session
from calibration.procedures import procedure_of
from calibration.settings import CalibrationSettings
from emg_orthosis._parameters import gather
from orthosis_common.model.activity import QUALITY_ADVICE
from orthosis_common.storage.device_file import shipped_devices
from orthosis_common.texts import LANGUAGES, Texts, catalogue
from orthosis_common.texts.causes import KINDS, UNKNOWN, kind_of
from orthosis_session.report import measures

GERMAN = Texts("de")


def untranslated(sentences):
    return sorted({one for one in sentences if one and GERMAN.translated(one) == one})


def test_every_entry_has_each_language_with_the_same_blanks():
    for entry in (*catalogue()["by_key"].values(), *catalogue()["by_english"]):
        blanks = {frozenset(name for _, name, _, _ in Formatter().parse(text) if name) for text in entry}
        assert (len(entry), len(blanks)) == (len(LANGUAGES), 1), entry


def test_every_key_that_the_code_names_is_in_the_catalogue():
    known = catalogue()["by_key"].keys()
    groups = "|".join({key.partition(".")[0] for key in known})
    folders = (Path(orthosis_monitor.__path__[0], "console"), Path(orthosis_session.__path__[0], "report"))
    text = "".join(file.read_text() for one in folders for file in (*one.rglob("*.py"), *one.rglob("*.html")))
    named = set(re.findall(rf"""["']((?:{groups})\.(?!html|css)[a-z_]*[a-z])["']""", text))
    assert len(named) > 100
    assert (named | {f"{group}.{kind}" for group in ("trouble", "mend") for kind in KINDS}) - known == set()


def causes_in(package):
    """The first of a cause, a message and a remedy, as the arguments of a call or as a tuple."""
    for file in Path(__file__).parents[2].glob(f"src/{package}/{package}/**/*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and node.args and isinstance(first := node.args[0], ast.Constant):
                called = getattr(node.func, "id", "") or ast.unparse(node.func)
                if called == "LinkError":
                    yield from (f"emg_{first.value}", f"orthosis_{first.value}")
                elif called in ("Fault", "_bad") or called.endswith(("set_hazard", "bar.set")):
                    yield first.value
            elif isinstance(node, ast.Tuple) and len(node.elts) == 3:
                cause, message, _ = map(ast.unparse, node.elts)
                if re.fullmatch(r"'[a-z]+(_[a-z]+)+'", cause) and re.match(r"f?['\"].* ", message):
                    yield cause.strip("'")


def test_every_cause_in_the_source_has_plain_words_and_a_remedy():
    packages = ("emg_driver", "emg_processing", "assist_controller", "orthosis_driver", "calibration")
    causes = {cause for package in (*packages, "orthosis_common") for cause in causes_in(package)}
    assert causes > {"emg_pauses", "drive_hot", "nothing_taught", "command_mode", "orthosis_unplugged"}
    causes |= {f"emg_{quality.name.lower()}" for quality in QUALITY_ADVICE}
    assert sorted(cause for cause in causes if kind_of(cause) == UNKNOWN) == [], "add it to texts/causes.py"


@pytest.mark.parametrize(
    ("cause", "advice"),
    [
        ("emg_pauses", "receiver nearer"),
        ("emg_stalled", "battery"),
        ("emg_port_in_use", "Close that program"),
        ("orthosis_unplugged", "power and cable"),
        ("orthosis_jumped", "technician"),
        ("drive_hot", "off the skin"),
        ("watchdog_untested", "nobody in it"),
    ],
)
def test_the_advice_suits_the_cause(cause, advice):
    assert advice in Texts()(f"mend.{kind_of(cause)}")


@pytest.mark.parametrize("profile", sorted(shipped_devices()))
def test_a_shipped_device_is_led_in_german(profile):
    settings = CalibrationSettings.pick(gather(profile, {})[0])
    device, said = settings.device, []
    for name, *options in map(str.split, (*device.demo_procedures, "check")):
        procedure = procedure_of(device, name, dict(option.split(":=") for option in options))
        said += [phase.cue.instruction for phase in procedure.phases(settings)]
        assert Texts().get(f"procedure.{name}", "")
    assert untranslated([*said, *(muscle.place for muscle in device.muscles)]) == []
    assert [one for one in map(GERMAN.translated, said) if re.search(r"\b(the|you|finger|to)\b", one)] == []
    assert [mode for mode in device.modes if not GERMAN.get(f"mode.{mode}", "")] == []


def test_every_measure_of_the_report_is_in_german():
    listed = (*measures.OF_EXERCISE, *measures.OF_TARGETS, *measures.OF_SESSION, *measures.OF_MUSCLE)
    assert untranslated(text for measure in listed for text in (measure.title, measure.definition)) == []


def test_a_sentence_of_a_plug_in_stays_as_it_is():
    assert GERMAN.translated("Wiggle {your} toes") == "Wiggle {your} toes"
    assert GERMAN.translated("Wiggle {x} as hard as you can") == "Wiggle {x}, so fest Sie können"
