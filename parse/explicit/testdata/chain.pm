dtmc
module m
  x : [0..3];
  [a] x<2 -> 1/3 : (x'=x+1) + 2/3 : (x'=3);
  [b] x=0 -> (x'=1);
  [c] x=3 -> (x'=2);
endmodule
init x<2 endinit
label "end" = x=2;
rewards "r" [b] true : 4; x=1 : 1; [c] true : 2; endrewards
