function [AN, B, cN, cB] = zmien_baze_zrew(AN, B, cN, cB, in, out)
  %ZMIEN_BAZE_ZREW Exchange column IN of AN with column OUT of B.
  [AN(:, in), B(:, out)] = deal(B(:, out), AN(:, in));
  [cN(in), cB(out)] = deal(cB(out), cN(in));
end
