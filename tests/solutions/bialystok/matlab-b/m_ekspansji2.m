function [lo, hi] = m_ekspansji2(F, x, d, h)
  %M_EKSPANSJI2 Bracket the step along D.
  [lo, hi] = m_ekspansji(@(t) F(x(:) + t * d(:)), 0, h);
end
