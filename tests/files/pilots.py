"""Invented pilot files of each kind, all made from counts that are written out here."""

# Exposed cases, unexposed cases, exposed controls and unexposed controls. All differ, so that any swap shows.
FOUR = (12, 6, 7, 15)
# Pairs in which both, only the case, only the control and neither were exposed.
PAIRS = (6, 20, 5, 7)
PAIR_KINDS = ((1, 1), (1, 0), (0, 1), (0, 0))


def expanded(counts):
    return [kind for kind, times in zip(PAIR_KINDS, counts, strict=True) for _ in range(times)]


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def people(header="case,exposed", extra=()):
    return lines(header, [*expanded(FOUR), *extra])


def matched(name):
    rows = [(at, 1 - who, pair[who]) for who in (0, 1) for at, pair in enumerate(expanded(PAIRS), 1)]
    return lines(f"{name},case,exposed", rows)


def smoking():
    kinds = {
        (1, "current"): 5,
        (1, "former"): 7,
        (1, "never"): 6,
        (0, "current"): 4,
        (0, "former"): 3,
        (0, "never"): 15,
    }
    return lines("case,smoking", [kind for kind, times in kinds.items() for _ in range(times)])


def two_control_groups():
    named = [
        ("case" if case else f"{('hospital', 'community')[at % 2]} control", exposed)
        for at, (case, exposed) in enumerate(expanded(FOUR))
    ]
    return lines("status,exposed", named)


def redcap():
    rows = []
    for at, (case, exposed) in enumerate(expanded(FOUR), 1):
        rows += [(at, "enrolment_arm_1", case, ""), (at, "interview_arm_1", "", exposed)]
    return lines("record_id,redcap_event_name,case,exposed", rows)


def measured():
    """`crp` is 3 or above for just the exposed."""
    rows = [
        (case, exposed, round(1 + 2 * exposed + at * 7 % 19 / 10, 1), 40 + at * 11 % 37, "FM"[at % 2])
        for at, (case, exposed) in enumerate(expanded(FOUR))
    ]
    return lines("case,smoker,crp,age,sex", rows)


def two_sheets():
    return {
        name: [["id", "Exposed"], *([at, exposed] for at, (who, exposed) in enumerate(expanded(FOUR)) if who == case)]
        for name, case in (("Cases", 1), ("Controls", 0))
    }


def codebook_first():
    return {
        "Sheet1": [["Item", "What it is"], ["ill", "1 = case"], ["salad", "1 = ate it"]],
        "Sheet2": [["ill", "salad"], *expanded(FOUR)],
    }


PAIR_TABLE = "\tControl +\tControl -\nCase +\t6\t20\nCase -\t5\t7"
PAIR_ROWS = lines("case,control", expanded(PAIRS))
BY_ROW = "age,exposure,cases,controls\n50+,yes,8,3\n50+,no,2,5\n<50,yes,4,4\n<50,no,4,10\n"
R_TABLE = '"","0","1"\n"0",15,6\n"1",7,12\n'
BARE_TOTALS = "\tCases\tControls\t\nSmoke+\t12\t7\t19\nSmoke-\t6\t15\t21\n\t18\t22\t40"
PAPER = (
    "Smoking\tCases (n=18)\tControls (n=22)\tOR (95% CI)\nNo\t6 (33.3%)\t15 (68.2%)\t1.00\nYes\t12 (66.7%)\t7 "
    "(31.8%)\t4.29 (1.1-16)"
)
PAPER_LEVELS = "Smoking,Cases,Controls\nNever,6,15\nFormer,7,3\nCurrent,5,4\n"
TABLE_ONE = (
    "Characteristic\tCases (n=18)\tControls (n=22)\tp\nAge, mean (SD)\t52.3 (10.1)\t51.0 (9.8)\t0.2\n"
    "Smoking\t\t\t0.01\n  No\t6 (33)\t15 (68)\t\n  Yes\t12 (67)\t7 (32)\t\n"
    "Alcohol\t\t\t0.5\n  No\t9 (50)\t11 (50)\t\n  Yes\t9 (50)\t11 (50)\t\n"
)


def coded_rows():
    """The middle one of three categories has the most exposure and the most disease."""
    tables = {1: (6, 14, 10, 50), 2: (40, 10, 14, 8), 3: (7, 12, 11, 45)}
    return [(*person, race) for race, four in tables.items() for person in expanded(four)]


def coded():
    return lines("case,exposed,race", coded_rows())


# Tables that no rule recognises, and that the user must point at.
NO_HEADER = "".join(f"{at} {case} {exposed}\n" for at, (case, exposed) in enumerate(expanded(FOUR), 1))
UNDER_YES_NO = "Town Smoking Yes No\nAlton Yes 8 3\nAlton No 2 5\nBray Yes 4 4\nBray No 4 10\n"
SLASHED = "Study\tNonsmoker, controls/cases (n)\tSmoker, controls/cases (n)\nNorth\t5/2\t3/8\nSouth\t10/4\t4/4\n"
PERCENTAGES_UNDER_HEADINGS = (
    "Characteristic\tCases (n=18)\tControls (n=22)\tOdds ratio\t95% CI\nEver smoked\t66.7\t31.8\t4.29\t(1.1 to 16)\n"
    "Other illness\t\t\t\t\n  Diabetes\t22.2\t13.6\t1.81\t(0.3 to 9.4)\n"
)
TWO_SAMPLES = (
    "characteristic,Case_main,Control_main,Case_all,Control_all\nSmoking,,,,\n"
    "Yes,12 (66.7),7 (31.8),15 (62.5),9 (30.0)\nNo,6 (33.3),15 (68.2),9 (37.5),21 (70.0)\nDiabetes,,,,\n"
    "Yes,4 (22.2),3 (13.6),6 (25.0),3 (10.0)\nNo,14 (77.8),19 (86.4),18 (75.0),27 (90.0)\n"
)
FOUR_HEADER_ROWS = [
    ["Table 1. People invited and interviewed."],
    [None, None, "Invited", None, "Interviewed", None],
    [None, None, "Case", "Control", "Case", "Control"],
    [None, None, "n (%)", "n (%)", "n (%)", "n (%)"],
    [None, None, "N=40", "N=50", "N=20", "N=22"],
    ["Smoker", "Yes", "22 (55.0)", "15 (30.0)", "12 (60.0)", "7 (31.8)"],
    [None, "No", "18 (45.0)", "35 (70.0)", "6 (30.0)", "15 (68.2)"],
    ["Sex", "Male", "20 (50.0)", "25 (50.0)", "9 (45.0)", "11 (50.0)"],
]
