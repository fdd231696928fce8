* A comment
NAME          two words
OBJSENSE
    MAX
ROWS
 N  the gain
 L  row 1
 G  row 2
 E  row 3
 E  row 4
COLUMNS
    MARKER                 'MARKER'                 'INTORG'
    x 1       the gain           1.5   row 1              1.0
    x 1       row 2              1.0   row 3              1.0
    x 1       row 4              1.0
    y         the gain       -2.0D+0   row 1              1.0
    MARKER                 'MARKER'                 'INTEND'
RHS
              the gain          -7.0   row 1              3.0
              row 2              1.0   row 3              1.0
              row 4              1.0
RANGES
    R         row 1              2.0   row 2             -2.0
    R         row 3              1.0   row 4             -1.0
BOUNDS
 LO B         x 1               -1.0
 UP B         x 1                4.0
ENDATA
