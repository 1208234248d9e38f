OPENQASM 2.0;
include "hqslib1.inc";
include "library.inc";
gate rzz(t) a,b { cx a,b; u1(t) b; barrier a; cx a,b; }
gate swap a,b { cx a,b; cx b,a; cx a,b; }
opaque delay(param0) q0;
opaque native(x, y) a,b;
qreg q[4]; qreg r[4]; creg c[4];
U(-2^2, sqrt(2)/ln(3), 1.e-05) q[0];
rzz(pi*0.5) q, r; /* broadcast */
c3x q[0],q[1],q[2],r[3];
U1q(0.1*pi,0.2) q[1];
delay(10.0) q[0];
gphase(0.6) q[2];
measure q -> c;
if(c==3) reset r;
if(c[0]!=1) native(1,2) q[0],r[1];
barrier q,r[0];
