function [A, b, c] = zmien_baze(A, b, c, in, out)
  %ZMIEN_BAZE One pivot as a rank-one update of the whole tableau.
  T = [A, b(:); c(:).', 0];
  r = find(abs(A(:, out) - 1) < 1e-9, 1);
  row = T(r, :) / T(r, in);
  T = T - T(:, in) * row;
  T(r, :) = row;
  A = T(1:end - 1, 1:end - 1);
  b = T(1:end - 1, end);
  c = T(end, 1:end - 1).';
end
