bit[2] c;
barrier;
rz(0.5) $1;
cx $1, $3;
delay[10dt] $3;
c[0] = measure $1;
