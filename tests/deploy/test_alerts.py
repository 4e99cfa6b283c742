import subprocess

import yaml

from deploy.generate import generated
from tests.deploy.manifests import DEPLOY
from tests.support import ROOT, program

FOLDER = DEPLOY / "prometheus"
RULES = [
    rule
    for group in yaml.safe_load((FOLDER / "alerts.yaml").read_text())["groups"]
    for rule in group["rules"]
]


def promtool(*arguments):
    done = subprocess.run([program("promtool"), *arguments], cwd=FOLDER, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_prometheus_accepts_its_configuration():
    code, output = promtool("check", "config", "prometheus.yaml")
    assert code == 0, output


def test_alerts_fire_when_they_should_and_only_then():
    code, output = promtool("test", "rules", "alerts.test.yaml")
    assert code == 0, output


def test_every_alert_is_seen_to_fire_says_what_to_do_and_is_in_the_manual():
    cases = yaml.safe_load((FOLDER / "alerts.test.yaml").read_text())["tests"]
    fired = {each["alertname"] for case in cases for each in case["alert_rule_test"] if each["exp_alerts"]}
    manual = (ROOT / "docs/monitoring.md").read_text()
    assert fired == {rule["alert"] for rule in RULES}
    for rule in RULES:
        assert set(rule["annotations"]) == {"summary", "action"}
        assert f"| `{rule['alert']}` | {rule['labels']['severity']} |" in manual


def test_generated_files_are_up_to_date():
    assert [path.name for path, text in generated().items() if path.read_text() != text] == []
