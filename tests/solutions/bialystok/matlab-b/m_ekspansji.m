function [lo, hi] = m_ekspansji(F, start, h)
  %M_EKSPANSJI Bracket a minimum by walking both ways with doubling steps.
  lo = walk(F, start, -h);
  hi = walk(F, start, h);
end

function t = walk(F, t, h)
  last = F(t);
  for k = 1:200
    t = t + h;
    value = F(t);
    if ~(value < last), return; end
    last = value;
    h = 2 * h;
  end
end
