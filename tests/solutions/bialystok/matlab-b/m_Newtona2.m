function t = m_Newtona2(F, G, H, x, d, t, m)
  %M_NEWTONA2 Safeguarded Newton search ended by the two-sided Goldstein test.
  x = x(:);
  d = d(:);
  slope = @(s) d.' * reshape(G(x + s * d), [], 1);
  s0 = slope(0);
  if s0 > 0
    t = -m_Newtona2(F, G, H, x, -d, -t, m);
    return
  elseif ~(s0 < 0)
    t = 0;
    return
  end
  f0 = F(x);
  box = [0, Inf];  % steps known to be too short and too long
  for k = 1:80
    t = t - slope(t) / (d.' * H(x + t * d) * d);
    if k > 8 || ~(t > box(1) && t < box(2))
      t = min(sum(box) / 2, 2 * box(1) + 1);
    end
    limits = f0 + m * t * s0;
    value = F(x + t * d);
    if value < limits(2)
      box(1) = t;
    elseif value <= limits(1)
      return
    else
      box(2) = t;
    end
  end
  t = box(1);
end
