import pytest

from hcrkit.io.taf_surveys import read_surveys

SURVEY = "Year,1,2\n2001,30,10\n2002,25,12\n"


@pytest.fixture
def read(saved):
    def read(**texts):
        files = {stem: saved(text, f"{stem}.csv") for stem, text in texts.items()}
        assumed = []
        surveys = read_surveys(files, assumed)
        return {survey.name: survey.timing for survey in surveys}, " ".join(assumed), list(files)

    return read


@pytest.mark.parametrize(
    "times",
    [
        "q1,q3\n0,0.5\n0.25,0.75\n",
        "q1\tq3\n0\t0.5\n0.25\t0.75\n",
        "q1, q3\n0, 0.5\n0.25, 0.75\n",
        "q1;q3\n0;0,5\n0,25;0,75\n",
        "q1 q3\n0.125 0.625\n",
        '"","q1","q3"\n"1",0,0.5\n"2",0.25,0.75\n',
        "survey,start,end\nq1,0,0.25\nq3,0.5,0.75\n",
    ],
)
def test_times_as_people_save_them(read, times):
    timings, _, _ = read(surveytime=times, survey_q1=SURVEY, q3=SURVEY)
    assert timings == {"q1": 0.125, "q3": 0.625}


def test_one_time_with_a_decimal_comma(read):
    assert read(surveytime="q1\n0,125\n", survey_q1=SURVEY)[0] == {"q1": 0.125}


def test_a_spreadsheets_error_is_no_comment(read):
    timings, _, _ = read(surveytime="q1,q3\n#REF!,0.5\n0.25,0.75", survey_q1=SURVEY, q3=SURVEY)
    assert timings == {"q1": None, "q3": 0.625}


def test_months_are_not_taken_for_fractions(read):
    timings, said, _ = read(surveytime="q1\n1\n3\n", survey_q1=SURVEY)
    assert timings == {"q1": None}
    assert "no fraction of the year" in said


@pytest.mark.parametrize("rows", ["2001,0.75,0.25\n2002,0.68,0.33", "2001,75,25\n2002,68,32"])
def test_proportions_at_age_are_no_survey(read, rows):
    timings, said, _ = read(survey_uk_catage=f"Year,1,2\n{rows}", survey_q1_catage=SURVEY)
    assert list(timings) == ["q1_catage"]
    assert "survey_uk_catage.csv is not used" in said


def test_a_surveys_weights_are_passed_over(read):
    timings, _, left = read(survey_q1=SURVEY, survey_q1_wt=SURVEY)
    assert (list(timings), left) == (["q1"], ["survey_q1_wt"])
