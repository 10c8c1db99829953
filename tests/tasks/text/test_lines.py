"""What a line's words say. The texts are invented, and model-labelled."""

import random
import runpy

import pytest

from fieldready.tasks.text.catalogue import LANGUAGES, Component, glossary_entries
from fieldready.tasks.text.lines import LineReader
from fieldready.tasks.text.stems import stem
from fieldready.tasks.text.words import stems_of
from support import ROOT, shared_data


@pytest.fixture(scope="module")
def reader():
    return LineReader()


def parts(reader, text):
    """Such as "6 tine, belt adjusted": a part that is replaced, or may be, has no action."""
    return ", ".join(
        " ".join(
            str(word)
            for word in (found.quantity, found.part.name_in("en"), found.action)
            if word not in (None, "replaced")
        )
        for found in reader.read(text).parts
    )


PARTS = {
    # Quantities, and numbers that are none.
    "заміна 6 лап": "6 tine",
    "replaced LH bucket tooth x2": "2 tooth",
    "Лапи | заміна 4 лап | лапи стрілчасті - 4 шт": "4 tine",
    "Зламані лапи | заміна 6 лап | Лапа 270": "6 tine",
    "замена 2-х подшипников шнека": "2 bearing",
    "заміна ножів подрібнювача (12)": "12 chopper knife",
    "замінено 3 пальці жатки та 10 сегментів": "3 knife guard, 10 sickle section",
    "Лапи | заміна 4 шт": "4 tine",
    "sweeps worn, replaced 12": "12 tine",
    "Replaced sickle sections - 12": "12 sickle section",
    "Замінено лапи (24 шт.) та болти (48 шт.)": "24 tine, 48 bolt",
    "Лапа (270)": "tine",
    "two broken teeth": "2 tooth",
    "replaced 2 front tyres and 2 rear tyres": "4 tyre",
    "replaced no 3 injector": "injector",
    "replaced row 12 opener discs": "opener disc",
    "fitted 16 mm bolts": "bolt",
    "RH120E Replace all HP screens": "strainer",
    "Shovel 23 cameras": "camera",
    "МТЗ-82 фари": "light",
    "лапи-4шт": "4 tine",
    "bolt 16 x 40": "bolt",
    "new 12 V battery": "battery",
    "replaced 6205 bearings": "bearing",
    "заміна підшипника 180205": "bearing",
    "ТО-2 фільтри": "filter",
    # Endings, word order, abbreviations, typos and mixed scripts.
    "заміна клапанів, рукавів, шківа, втулок, ременя": "valve, hose, pulley, bushing, belt",
    "фільтр масляний": "oil filter",
    "заміна підш. 6205 2шт": "2 bearing",
    "repl hyd cyl": "hydraulic cylinder",
    "замена подшибника": "bearing",
    "replaced alternater": "alternator",
    "зaмiнa пiдшипникa": "bearing",
    "new waterpump": "water pump",
    # Which of several parts the work was on.
    "blown steering pump hose": "hose",
    "заміна шланга насоса": "hose",
    "replaced o-ring on lift cylinder": "o-ring",
    "Тече насос | заміна сальника": "seal",
    "engine overheating, changed thermostat": "thermostat",
    "replaced belt | Fan belt": "fan belt",
    "changed oil in gearbox": "oil",
    "заміна масла в двигуні": "oil",
    # What was done to each.
    "відрегулювали ланцюг, замінили зірочку": "chain adjusted, sprocket",
    "belt and hose replaced": "belt, hose",
    "checked belts, hoses and lights": "belt adjusted, hose adjusted, light adjusted",
    "inspect and replace rollers": "roller",
    "hose not replaced, tightened": "hose adjusted",
    "Тріщина рами | заварили": "frame repaired",
    "oil leak at compressor": "compressor repaired",
    "adjusted belt, replaced widget": "belt adjusted",
    "pump leaking | replaced the doodad": "pump repaired",
    "Не заводиться | зарядили АКБ": "battery adjusted",
    "стартер не крутит | зачистили клеммы": "starter adjusted, battery terminal adjusted",
    "hose burst, topped up oil": "hose, oil adjusted",
    "спустило колесо | заклеили камеру": "wheel repaired",
    "bent 5 pickup teeth, swapped them": "5 pickup tine",
    "Put 8 new opener discs on": "8 opener disc",
    "Wouldn't crank. Cleaned terminals": "",
    "ТО двигуна": "engine adjusted",
    "Case drain hose burst": "hose",
    # Nothing rather than a guess.
    "replaced pump gland": "",
    "заміна обойми підшипника": "",
    "replaced filler": "",
    "oil leak": "",
    "warning light on": "",
    "started late, fitted out the house": "",
}

SAYS = {
    "planned": [
        "ТО-2",
        "то2",
        "Планове ТО | заміна оливи",
        "Сезонное обслуживание",
        "Oil change",
        "500 hr service, replaced fan belt",
        "Service: replaced belt",
        "ТО-1, виявлено течу",
        "Preventive",
        *("250hr", "500 h", "1,000 Hrs.", "240 м/г", "ПТО", "ЩТО", "СТО", "сто"),
        *("СТО-ОЗ", "ПТО-2, заміна ременя", "Проведено СТО"),
    ],
    "breakdown": [
        "Тече РВТ",
        "Порвался ремень",
        "не працює стартер",
        "позаплановий ремонт",
        "not planned",
        "won't start",
        "failed after scheduled service",
        "відмова після ТО",
        "hose burst, topped up oil",
        "service brake stuck",
        "repaired hose",
        "pump no. 1 leaking",
        "СТО: ремонт стартера",
    ],
    "upkeep": ["мащення", "changed air filter", "checked belts, no faults"],
    "replacement": [
        *("Replaced hydraulic hose", "заміна 4 лап", "replaced bearing, greased"),
        *("заміна насоса на СТО", "заміна насоса | СТО", "replaced pump | 500 h"),
    ],
    None: [
        "",
        "-",
        "went to 2 fields",
        "то був дощ",
        "done at 3 pm",
        "low oil pressure",
        "mid season",
        *("3 h", "50 h", "1237 h", "500", "відвезли на СТО", "СТО №2", "PTO"),
    ],
}


@pytest.mark.parametrize(("text", "expected"), PARTS.items())
def test_parts_quantities_and_actions(reader, text, expected):
    assert parts(reader, text) == expected


@pytest.mark.parametrize(("says", "texts"), SAYS.items())
def test_planned_or_not(reader, says, texts):
    assert {text: reader.read(text).says for text in texts} == dict.fromkeys(texts, says)


def test_types_of_work(reader):
    types = {"PM": "planned", "Inspection": "planned", "Плановий ремонт": "planned", "PM01": None}
    types |= {"Corrective": "breakdown", "REPAIR": "breakdown", "Поточний ремонт": "breakdown"}
    assert {text: reader.read_work_type(text) for text in types} == types


def test_the_words_that_decided_and_those_left_unread(reader):
    reading = reader.read("Планове ТО | заміна 6 лап, заміна обойми")
    assert (reading.says_words, reading.parts[0].words) == ("планове", "заміна 6 лап")
    assert reading.unread == "обойми"


def test_a_large_number_is_read_as_typed_wherever_it_matters():
    reader = LineReader([Component("disc 560"), Component("disc 610"), Component("pipe 250,5")])
    expected = {
        "replaced belt, field 4417": "belt",
        "replaced bolts 250 pcs": "250 bolt",
        "replaced bolts 1200 pcs": "1200 bolt",
        "replaced bolts 0250 pcs": "bolt",
        "replaced 200 bolts": "200 bolt",
        "replaced 201 bolts": "bolt",
        "replaced 300 pcs front tines and 250 pcs rear tines": "550 tine",
        "replaced disc 610": "disc 610",
        "replaced pipe 250,5": "pipe 250,5",
    }
    assert {text: parts(reader, text) for text in expected} == expected
    for code in ("ТО 500", "ТО 1000", "ТО 15000"):
        assert reader.read(code).says_words == code


def test_the_users_components_come_first():
    reader = LineReader(
        [
            Component("Sweep 270", ("Н.043.05.401",)),
            Component("hose"),
            Component("main bearing", ("RE504836", "6205-2RS")),
            Component("fan"),
            Component("disc 560"),
            Component("disc 610"),
            Component("lift", ("boom",), "assembly"),
        ]
    )
    expected = {
        "заміна 6 лап": "6 Sweep 270",
        "H.043.05.401 - 4 шт": "4 Sweep 270",
        "replaced hydraulic hose": "hose",
        "bearing re 504836 x2": "2 main bearing",
        "fitted 6205 2rs": "main bearing",
        "replaced fan belt": "fan belt",
        "replaced disc 610": "disc 610",
        "replaced 2 discs": "",
        "replaced boom hose": "hose, lift repaired",
    }
    assert {text: parts(reader, text) for text in expected} == expected


@pytest.mark.parametrize(
    "forms",
    [
        "ремінь ременя ремені ременів ремень ремня ремней",
        "палець пальця пальці пальців палец пальцев",
        "прокладка прокладки прокладку прокладкою прокладок",
        "клапан клапана клапани клапанів клапанов",
        "масляний масляного масляних масляные",
        "battery batteries",
    ],
)
def test_the_forms_of_a_word_share_a_stem(forms):
    assert len(set(map(stem, forms.split()))) == 1


def test_every_name_in_the_glossary_reads_as_its_own_entry(reader):
    assert len(glossary_entries()) > 300
    for part, names in glossary_entries():
        assert len(part.names) == len(LANGUAGES)
        for name in names:
            assert [found.part for found in reader.read(name).parts] == [part], name
            assert stems_of(name)


def test_any_jumble_is_read_and_case_changes_nothing(reader):
    words = [word for text in PARTS for word in text.split() if not word.startswith("ТО")]
    words += ["²", "٣", "½", "😀", "İ", "(", ")", "|", ".", "0", "x", "\n", "9" * 5000]
    chance = random.Random(1)
    for _ in range(1500):
        text = " ".join(chance.choices(words, k=chance.randint(0, 9)))
        assert parts(reader, text) == parts(reader, text.upper()), text


@pytest.mark.parametrize(
    ("data", "right", "answered"), [("maintie", 0.82, 0.90), ("excavators", 0.85, 0.69)]
)
def test_accuracy_on_the_held_out_work_orders(data, right, answered):
    shared_data("maintie_parts.csv")
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "text_accuracy.py"))
    assert sum(len(text.split(";")) for text in benchmark["EXCAVATOR_ALIASES"].values()) <= 60
    score = benchmark[data](True)
    assert score.right / score.answered >= right
    assert score.answered / score.texts >= answered


@pytest.mark.parametrize(
    ("text", "says", "quantities"),
    [
        ("replaced 3 of 48 tines", "replacement", [3]),
        ("заміна лап у кількості 7", "replacement", [7]),
        ("поменяли пару ремней", "replacement", [2]),
        ("Т.О.-2", "planned", []),
        ("PM - filters", "planned", [None]),
    ],
)
def test_other_ways_to_write_counts_and_services(text, says, quantities):
    reading = LineReader().read(text)
    assert (reading.says, [found.quantity for found in reading.parts]) == (says, quantities)
