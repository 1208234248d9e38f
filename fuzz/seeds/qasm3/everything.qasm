OPENQASM 3.0;
include "library.inc";
input float[64] θ; input array[angle, 2] w;
const uint[8] n = 0x4; const angle[4] a = π/4; duration d = 2us;
array[int, 2] picks = {0, -1};
qubit[n] q; qubit r; bit[n] c; int dummy;
let both = q[0:2:3] ++ r;
gate sxdg b { s b; h b; s b; }
gate g(t) b, e { gphase(t); ctrl @ U(t, 0, t**2) b, e; }
for int i in [0:n-2] { g(θ*i + w[1]) q[i], q[i+1]; }
for i in {1, 3} negctrl(2) @ inv @ pow(-2) @ g(float(i)) q[0], q[2], q[i], r;
pow(0.3) @ u2(1, a) both[picks[1]];
delay[d/2] q[{0, 1}];
#pragma braket verbatim
box { cnot q[0], q[1]; gpi(0.1) r; }
c[:1] = measure q[2:]; bit f = measure r; measure r;
if (c == "0101" || !(f ^ c[0]) && int[4](c) < 3) x r; else { reset q; }
dummy = c;
switch (dummy) { case 0, 1 { x r; } default { barrier; } }
while (f == true) { f = measure r; }
