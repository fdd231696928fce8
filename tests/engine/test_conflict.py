import cutwright as cw


def test_only_the_constraints_that_clash_are_named_past_enumeration():
    x = cw.binary("x", 60)
    model = cw.Minimize(x.sum()).subject_to(
        (x[:30].sum() >= 20).named("early"),
        (x[::2].sum() <= 25).named("even"),
        (x[30:].sum() >= 20).named("late"),
        (x[5] + x[6] <= 1).named("pair"),
        (x.sum() <= 39).named("all"),
    )
    result = cw.solve(model, time_limit=300)
    assert (result.status, result.conflict) == ("infeasible", ("early", "late", "all"))
    assert "early, late, all" in str(result)


def test_what_defines_a_variable_is_not_blamed():
    place = cw.permutation("place", 3)
    model = cw.Minimize(place[0, 0]).subject_to(
        (place[0, 1] == 1).named("first"),
        (place[1, 0] == 0).named("second"),
        (place[2, 1] == 1).named("third"),
    )
    assert cw.solve(model).conflict == ("first", "third")


def test_a_cut_names_its_constraints():
    clash = cw.Together(0, 1), cw.Apart(0, 1)
    model = cw.MaxCut(cw.Graph([(0, 1), (1, 2)])).subject_to(cw.Size(1, 2), *clash)
    assert cw.solve(model).conflict == tuple(map(repr, clash))


def test_a_feasible_model_has_no_conflict():
    x = cw.binary("x", 2)
    assert cw.solve(cw.Minimize(x.sum()).subject_to(x.sum() >= 1)).conflict == ()
