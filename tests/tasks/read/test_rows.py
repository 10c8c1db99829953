def test_units_of_life_data_are_normalised_row_by_row(read):
    sheet = read("usage,failed,entry,unit\n90,1,30,min\n2,1,1,Год.\n5,1,1,bales\n5,1,1,\n")
    assert sheet["unit"] == ["h", "h", "bales", None]
    assert (sheet["usage"], sheet["entry"]) == ([1.5, 2, 5, 5], [0.5, 1, 1, 1])


def test_all_ages_share_the_headers_unit_and_a_row_cannot_contradict_it(read):
    sheet = read("minutes,failed,entry,unit\n90,1,30,\n90,1,30,km\n")
    assert (sheet["usage"], sheet["entry"], sheet["unit"]) == ([1.5], [0.5], ["h"])
    assert sheet.rejected == [(3, "unit")]
