// A fair coin that pays 1 on heads: at d = 2 the payoff is uniform on [0, 1].
//
// The tosses are the payoff's binary digits, so every answer has a closed form.
//
//   $ prism2cat solve corpus:fair_coin -d 2 --threshold '>=1/3'
//   2/3
//   $ prism2cat solve corpus:fair_coin -d 2 --points '0:-1/3 1/3:0 1:0'
//   -1/18

dtmc
module coin
  heads : bool init false;
  [] true -> 1/2 : (heads'=true) + 1/2 : (heads'=false);
endmodule
rewards "pay"
  heads : 1;
endrewards
