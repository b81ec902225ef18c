function err = m_Newtona(F, dF, d2F, x, N)
  %M_NEWTONA Newton's iteration for a zero of the derivative.
  for k = 1:N
    x(k + 1, 1) = x(k) - dF(x(k)) / d2F(x(k));
    disp(num2str([k, x(end), F(x(end)), abs(dF(x(end)))], 10));
  end
  err = abs(arrayfun(dF, x(2:end)));
end
