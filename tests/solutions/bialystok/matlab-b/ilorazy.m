function ilorazy(A, b, in)
  %ILORAZY Show the ratios; Inf marks a row that cannot leave.
  q = b(:) ./ A(:, in);
  q(A(:, in) <= 0) = Inf;
  disp(q);
end
