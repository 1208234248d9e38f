// Teleport a state from q[0] to q[2], then undo its preparation there: `check` is always 0.
OPENQASM 3.0;
include "stdgates.inc";

gate prepare a { ry(0.8) a; rz(0.3) a; }

qubit[3] q;
bit[2] message;
bit[1] check;

prepare q[0];
h q[1];
cx q[1], q[2];

cx q[0], q[1];
h q[0];
message[0] = measure q[0];
message[1] = measure q[1];

if (message[1]) { x q[2]; }
if (message[0]) { z q[2]; }

inv @ prepare q[2];
check[0] = measure q[2];
