\ One more limit, to merge with plan.mps. The best plan is then 3 desks and 4 chairs, for 170.
Maximize
Subject To
 CUSHIONS: CHAIRS <= 4
End
