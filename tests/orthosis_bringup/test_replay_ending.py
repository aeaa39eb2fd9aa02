import signal
import subprocess

from harness.terminal import ORTHOSIS
from tests.signals import REST, efforts


def test_a_replay_that_is_terminated_leaves_no_draft_and_keeps_the_earlier_output(calibration, tmp_path):
    calibration.save(tmp_path / "c.yaml")
    with (tmp_path / "long.csv").open("w") as stream:
        stream.write("biceps (uV),triceps (uV)\n")
        stream.write("".join(f"{a:.1f},{b:.1f}\n" for a, b in efforts((10, REST, REST))) * 400)
    (output := tmp_path / "out.csv").write_text("earlier")
    words = ["replay", "elbow", "long.csv", "--calibration", "c.yaml", "-o", output, "emg_rate_hz:=1000"]
    with subprocess.Popen([ORTHOSIS, *words], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as replay:
        while not list(tmp_path.glob(".out.csv.*")):
            assert replay.poll() is None, replay.stderr.read()
        replay.send_signal(signal.SIGTERM)
        assert "Traceback" not in replay.communicate(timeout=60)[1]
    assert (replay.returncode, list(tmp_path.glob(".out.csv.*")), output.read_text()) == (130, [], "earlier")
