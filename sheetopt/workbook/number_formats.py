"""The number formats that a workbook refers to by number, without spelling them out."""

BUILT_IN_FORMATS = {
    **dict(enumerate(("General", "0", "0.00", "#,##0", "#,##0.00"))),
    **dict(enumerate(('"$"#,##0_);("$"#,##0)', '"$"#,##0_);[Red]("$"#,##0)'), 5)),
    **dict(enumerate(('"$"#,##0.00_);("$"#,##0.00)', '"$"#,##0.00_);[Red]("$"#,##0.00)'), 7)),
    **dict(enumerate(("0%", "0.00%", "0.00E+00", "# ?/?", "# ??/??", "mm-dd-yy", "d-mmm-yy"), 9)),
    **dict(enumerate(("d-mmm", "mmm-yy", "h:mm AM/PM", "h:mm:ss AM/PM", "h:mm", "h:mm:ss"), 16)),
    22: "m/d/yy h:mm",
    # East Asian dates and times, whose wording depends on the reader's language.
    **dict.fromkeys((*range(27, 32), *range(34, 37), *range(50, 59)), "mm-dd-yy"),
    **dict(enumerate(("h:mm", "h:mm:ss"), 32)),
    **dict(enumerate(("#,##0_);(#,##0)", "#,##0_);[Red](#,##0)"), 37)),
    **dict(enumerate(("#,##0.00_);(#,##0.00)", "#,##0.00_);[Red](#,##0.00)"), 39)),
    **dict(enumerate(("#,##0", '"$"#,##0', "#,##0.00", '"$"#,##0.00'), 41)),
    **dict(enumerate(("mm:ss", "[h]:mm:ss", "mm:ss.0", "##0.0E+0", "@"), 45)),
}
