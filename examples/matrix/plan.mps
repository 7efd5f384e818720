* Desks earn 30 and chairs 20. The best plan is 2 desks and 6 chairs, for 180.
NAME          PLAN
OBJSENSE
    MAX
ROWS
 N  PROFIT
 L  HOURS
 L  WOOD
COLUMNS
    DESKS     PROFIT              30   HOURS                2
    DESKS     WOOD                 1
    CHAIRS    PROFIT              20   HOURS                1
    CHAIRS    WOOD                 1
RHS
    RHS       HOURS               10   WOOD                 8
BOUNDS
 UP BOUND     DESKS                4
ENDATA
