"""What each night says is new, the warnings that are accepted, and the webhook."""

import re

import pytest

from stocktake import UsageError
from stocktake.engine.settings import read_settings
from stocktake.service import webhook as webhook_module
from tests.service.support import NO_WAIT, drop, webhook
from tests.support import SMALL_SURVEY, load
from tests.test_demo_and_report import Page

STRATA = {"survey_strata.csv": "survey,stratum,area_km2\nS,A,10"}


def tows(*latitudes):
    """Each is a tow's name and its latitude, which is a warning beyond 90."""
    rows = "".join(f"S,2023,{tow},A,100,{lat}\n" for tow, lat in latitudes)
    catches = "survey,year,tow,species,count\nS,2023,1,cod,1"
    return {"survey_tows.csv": "survey,year,tow,stratum,swept_area_m2,lat\n" + rows, "survey_catches.csv": catches}


def values(findings):
    return sorted(findings["value"])


def test_each_night_says_what_is_new_and_the_webhook_hears_of_new_errors_once(new_project, stocktake):
    with webhook() as (address, messages):
        project = new_project(settings=f'{NO_WAIT}webhook_url = "{address}"')
        drop(project, STRATA | tows((1, 91), (2, 92)))
        assert values(project.nightly().new.findings) == ["91", "92"]
        assert messages == []

        # The rows move, one is mended, and a check by day does not take the news from the night.
        drop(project, tows((3, 93), (2, 50), (1, 91)) | {"gears.csv": "gear,width_m\nnet,<b>2</b>"})
        project.load(project.path / "inbox/survey_tows.csv")
        project.check()
        outcome = stocktake("-C", project.path, "nightly")
        assert outcome.status == 1
        assert [line.partition(":")[0] for line in outcome.out.splitlines()[:2]] == ["new error", "new warning"]
        assert "New since the last night: 1 error, 1 warning. Gone: 1. Open in all: 1 error, 2 warnings." in outcome.out
        assert [(message["job"], message["event"]) for message in messages] == [("nightly checks", "new_errors")]

        page = Page(project.quality()[0])
        new, earlier, gone = re.search(r"(?s)New since(.*)Still open(.*)Gone(.*)Open findings", page.text).groups()
        assert [re.findall(r"(\d+) is not a latitude", part) for part in (new, earlier, gone)] == [
            ["93"],
            ["91"],
            ["92"],
        ]
        assert '"<b>2</b>" is not a number' in new
        assert (page.tags["b"], page.tags["script"], page.links) == (0, 0, [])

        night = project.nightly()
        assert (night.new.findings.height, night.gone.height, night.check.errors, len(messages)) == (0, 0, 1, 1)
        assert "secret-token" not in str(project.sql("from meta.settings").rows())


def test_an_acceptance_follows_its_record_and_hides_no_other_value(new_project, stocktake):
    project = new_project(STRATA | tows((1, 91), (2, 92)))
    finding_id = re.search(r"91 is not a latitude.*\[(\w+)\]", stocktake("-C", project.path, "check").out)[1]
    assert stocktake("-C", project.path, "accept", finding_id, "--reason", "It's <b>so</b>").status == 0

    project.unload(project.path / "data/survey_tows.csv")
    load(project, {"survey_tows_moved.csv": tows((2, 92), (3, 91), (1, 91))["survey_tows.csv"]})
    outcome = project.check()
    assert outcome.findings["row_number"].to_list() == [2, 3]
    assert outcome.accepted.select("row_number", "accepted_reason").rows() == [(4, "It's <b>so</b>")]
    assert re.search(rf"(?s)moved.csv, row 4.*{finding_id}.*It's <b>so", stocktake("-C", project.path, "accepted").out)

    assert project.reopen(finding_id).height == 1
    assert project.check().warnings == 3
    assert project.accept(check="out_of_range", reason="A polar grid").height == 3
    load(project, {"survey_tows_moved.csv": tows((2, 92), (3, 91), (1, 910))["survey_tows.csv"]})
    assert values(project.check().findings) == ["910"]
    assert project.accepted().filter(is_found=False)["finding_id"].to_list() == [finding_id]
    assert project.sql("from meta.acceptances").height == 4


def test_accepting_a_repeated_sale_outlasts_its_row_numbers_and_does_not_cover_a_further_repeat(new_project):
    header, sale = "port,date,species,vessel,weight_kg\n", "P,2023-01-05,cod,V,10\n"
    project = new_project({"sales.csv": header + 2 * sale})
    project.check()
    project.accept(check="repeated_sale", reason="Two lots")
    load(project, {"sales.csv": header + sale.replace("V", "W") + 3 * sale})
    outcome = project.check()
    assert (outcome.accepted["row_number"].to_list(), outcome.findings["row_number"].to_list()) == ([4], [5])


def test_what_cannot_be_accepted_is_refused(new_project):
    project = new_project({"survey_strata.csv": SMALL_SURVEY["survey_strata.csv"].replace("10", "-10")})
    (error_id,) = project.check().findings["finding_id"]
    for ids, options, message in [
        ([error_id], {"reason": "Trust me"}, "only a warning can be accepted"),
        ([], {"reason": "Trust me", "check": "not_positive"}, "has no open warning"),
        (["' or true --"], {"reason": "Trust me"}, "is not a finding"),
        ([error_id], {"reason": " "}, "The reason is empty"),
    ]:
        with pytest.raises(UsageError, match=message):
            project.accept(*ids, **options)
    with pytest.raises(UsageError, match="is not an accepted warning"):
        project.reopen(error_id)


def test_a_failure_reaches_the_webhook_even_if_it_is_in_the_settings(stocktake, tmp_path, monkeypatch):
    monkeypatch.setattr(webhook_module, "RETRY_WAITS_SECONDS", (0,))
    (tmp_path / "inbox").mkdir()
    with webhook(statuses=[503, 200, 404]) as (address, messages):
        (tmp_path / "stocktake.toml").write_text(f'[schedule]\nwebhook_url = "{address}"\ntimezone = Paris')
        assert stocktake("-C", tmp_path, "refresh").status == 2
        refused = stocktake("-C", tmp_path, "nightly").err
    assert [(message["job"], message["event"]) for message in messages] == [("seasonal refresh", "failure")]
    assert "stocktake.toml" in messages[0]["text"]
    assert "The webhook did not take the message (status 404)" in refused
    assert "secret-token" not in refused


@pytest.mark.parametrize("command", ["nightly", "refresh", "serve", "quality", "accepted"])
def test_a_mistyped_folder_is_not_taken_for_an_empty_project(stocktake, tmp_path, command):
    assert stocktake("-C", tmp_path, command).status == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('timezone = "Paris"', "tz database"),
        ('timezone = ""', "tz database"),
        ('nightly_checks = "0 25 * * *"', "Bad hour"),
        ('nightly_checks = "0 0 2 * * *"', "minute, hour, day"),
        ('seasonal_refresh = "0 4 31 2 *"', "Bad day-of-month"),
        ('webhook_url = "chat.example/hook"', "whole address"),
        ('dask_scheduler = "cluster"', "that the scheduler prints"),
    ],
)
def test_a_wrong_schedule_is_refused_at_its_line(tmp_path, line, message):
    (tmp_path / "stocktake.toml").write_text(f"[schedule]\n{line}")
    with pytest.raises(UsageError, match=f"stocktake.toml, row 2, schedule.{line.split()[0]}: .*{message}"):
        read_settings(tmp_path)
