\ENCODING=ISO-8859-1
\Problem name: plant

Maximize
 profit: 3 x(1) - 2 y#2 + [ 4 x(1) ^2 - 6 x(1) * y#2
         + y#2 ^ 2 ] / 2 + 7
Subject To
 cap:  x(1) + 2 y#2 <= 4
 q1:   - n + [ 2 x(1) * y#2 ] >= 1
 span: n + y#2 - Rgspan = 0
Bounds
 0 <= x(1) <= 1
-1 <= y#2 <= 2
      n = 1
 0 <= Rgspan <= 2
Binaries
 x(1)
Generals
 y#2  n
 Rgspan
End
