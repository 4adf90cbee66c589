from functools import reduce
from operator import xor
from random import Random

import pytest

from routelock import InputError
from routelock.line.onboard.chainage import Post, Survey
from routelock.line.onboard.nmea import Sentences, gga
from routelock.line.onboard.posts import load_survey
from support import EXAMPLES

POSTS = EXAMPLES / "onboard" / "posts.yaml"
SURVEY = load_survey(POSTS)
FIXES = {
    126: (48.443863, 34.827425),
    374: (48.443935, 34.830780),
    552: (48.443468, 34.833062),
    681: (48.442892, 34.834556),
    848: (48.442123, 34.836503),
}
GGA = "GPGGA,120000.00,4826.63178,N,03449.64550,E,1,08,0.9,60.0,M,20.0,M,,"
RMC = "GNRMC,120000.00,A,4826.63178,N,03449.64550,E,10.0,80.0,010126,,,A"


def sentence(body):
    return b"$%s*%02X\r\n" % (body.encode(), reduce(xor, body.encode()))


def fed(train, data):
    train.inputs["nmea"] = data
    train.step()
    del train.inputs["nmea"]
    return train.out


@pytest.mark.parametrize("metres", FIXES)
def test_a_fix_gives_the_chainage_to_within_2_m(ride, metres):
    train = ride(survey=SURVEY)
    out = fed(train, gga(0, FIXES[metres]))
    assert (out.chainage, out.alarms) == (pytest.approx(metres, abs=2), set())
    train.run(1)
    assert train.unit.display.chainage == out.chainage


def test_a_place_on_the_line_projects_back_anywhere_on_earth():
    for survey in SURVEY, Survey([Post(0, -70, 179.99), Post(1000, -70.005, -179.99)]):
        for metres in range(0, 1001, 50):
            assert survey.chainage(*survey.place(metres)) == pytest.approx(metres, abs=0.1)


def test_a_fix_off_the_line_or_beyond_its_ends_gives_no_chainage():
    assert SURVEY.chainage(48.444013 + 0.0004, 34.829769) == pytest.approx(300, abs=5)
    for place in (48.444013 + 0.0005, 34.829769), (48.44345, 34.8256), (48.4416, 34.8386), (-48.444, -145.17):
        assert SURVEY.chainage(*place) is None


@pytest.mark.parametrize("body", [GGA, RMC, RMC.removesuffix(",A"), GGA.replace("GP", "GL")])
def test_sentences_are_read_from_any_pieces_among_other_traffic(body):
    reader, data = Sentences(), b"\xb5b\x01" + sentence("GPGSV,1,1,00") + b"$GPGG\xff" + sentence(body)
    (read,) = [each for byte in data for each in reader.feed(bytes([byte]))]
    assert read.place == pytest.approx(FIXES[126])


@pytest.mark.parametrize(
    "data",
    [
        sentence(GGA).replace(b"4826.6", b"4826.7"),
        b"$" + GGA.encode() + b"\r\n",
        sentence(GGA.replace("E,1,", "E,0,")),
        sentence(GGA.replace("E,1,", "E,6,")),
        sentence(GGA.replace(",N,", ",,")),
        sentence(GGA.replace("4826.63178", "")),
        sentence(GGA.replace("4826.63178", "9826.63178")),
        sentence(GGA.replace("4826.63178", "nan")),
        sentence(GGA.replace("4826.63178", "4726.63178")),
        sentence(RMC.replace(",A,", ",V,")),
        sentence(RMC.replace(",,,A", ",,,E")),
        sentence("GPGGA,"),
    ],
)
def test_a_bad_sentence_no_fix_or_a_distant_one_gives_no_chainage(ride, data):
    out = fed(ride(survey=SURVEY), data)
    assert (out.chainage, out.alarms, out.brake) == (None, {"no-chainage"}, False)


def test_no_field_however_wrong_upsets_the_reader():
    random, places = Random(1), []
    for _ in range(1500):
        fields = random.choice([GGA, RMC]).split(",")
        wrong = ["", "-1", "inf", "1e999", "9" * 40, "x", ".", "é", "*", "0", "1.2.3", "99999999"]
        fields[random.randrange(1, len(fields))] = random.choice(wrong)
        places += [each.place for each in Sentences().feed(sentence(",".join(fields))) if each.place]
    assert places
    assert all(abs(north) <= 90 and abs(east) <= 180 for north, east in places)


@pytest.mark.parametrize("then", [b"", sentence(GGA)], ids=["silent", "hung"])
def test_the_chainage_lapses_3_s_after_the_last_new_fix(ride, then):
    train = ride(survey=SURVEY)
    assert fed(train, sentence(GGA)).chainage
    train.inputs["nmea"] = then
    assert train.until(lambda out: out.chainage is None) == pytest.approx(3.2)


def test_losing_the_fix_takes_the_chainage_away_at_once(ride):
    train = ride(survey=SURVEY)
    assert fed(train, sentence(GGA)).chainage
    assert fed(train, gga(1000, None)).chainage is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("at: 300", "at: 200", ":7: the post at 200 m follows the one at 200 m"),
        ("48.444013", "48.454013", ":7: the post at 300 m lies 1120 m from the one before, and not 100 m"),
        ("48.444013", "nan", ":7: a post's latitude cannot be 'nan'"),
        ("lon: 34.829769", "long: 34.829769", "Did you mean 'lon'?"),
        ("format: 1", "format: 2", "Upgrade routelock"),
    ],
)
def test_a_mistake_in_the_posts_is_named_with_its_line(tmp_path, old, new, words):
    (tmp_path / "posts.yaml").write_text(POSTS.read_text().replace(old, new))
    with pytest.raises(InputError) as raised:
        load_survey(tmp_path / "posts.yaml")
    assert words in str(raised.value)


def test_one_post_is_no_line(tmp_path):
    (tmp_path / "posts.yaml").write_text("format: 1\nposts: [{at: 0, lat: 1, lon: 1}]")
    with pytest.raises(InputError, match="two posts or more"):
        load_survey(tmp_path / "posts.yaml")
