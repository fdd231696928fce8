"""A roster that cannot be filled: find the rules that clash, and turn one kind into wishes."""

import cutwright as cw

staff, days = ["Ada", "Ben", "Cem", "Dia"], ["Mon", "Tue", "Wed", "Thu", "Fri"]
leave = [("Ada", "Wed"), ("Ben", "Wed"), ("Ben", "Thu"), ("Dia", "Mon")]

work = cw.binary("work", staff, days, ["early", "late"])
rules = [
    (work.sum(axis=0) == 1).named("cover"),
    (work.sum(axis=2) <= 1).named("one shift"),
    (work.sum(axis=(1, 2)) <= 3).named("three a week"),
    (work[:, :-1, "late"] + work[:, 1:, "early"] <= 1).named("rest"),
    (work["Cem", :, "late"].sum() == 0).named("Cem: no lates"),
    (work["Dia", "Thu", "early"] == 1).named("Dia: Thursday's audit"),
]
away = [(work[who, day].sum() == 0).named(f"{who}: leave on {day}") for who, day in leave]
wages = cw.Minimize(work.sum(axis=(1, 2)) @ {"Ada": 130, "Ben": 120, "Cem": 100, "Dia": 150})

result = cw.solve(wages.subject_to(rules, away))
print(f"{result.status}, because these cannot all hold:", *result.conflict, sep="\n  ")

result = cw.solve(wages.subject_to(rules, [wish.soft(500) for wish in away]))
print(f"{result.status} at {result.value}, without", [w.name for w in away if not result[w]])
for who in staff:
    print(who, *(f"{day} {shift}" for day, shift in result.chosen(work[who])), sep="  ")
