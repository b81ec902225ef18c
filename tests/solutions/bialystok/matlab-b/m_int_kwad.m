function err = m_int_kwad(F, lo, hi, N)
  %M_INT_KWAD Parabolic interpolation; the vertex stays as one of the nodes.
  %   ERR holds the N-1 distances between successive vertices.
  p = [lo; (lo + hi) / 2; hi];
  xs = zeros(N, 1);
  for k = 1:N
    x = vertex(p, arrayfun(F, p));
    if x < p(1)
      p = [x; p(1:2)];
    elseif x > p(3)
      p = [p(2:3); x];
    elseif x < p(2)
      p = [p(1); x; p(2)];
    else
      p = [p(2); x; p(3)];
    end
    xs(k) = x;
    disp(num2str([k, x, F(x)], 10));
  end
  err = abs(diff(xs));
end

function x = vertex(p, v)
  slope = diff(v) ./ diff(p);
  curvature = diff(slope) / (p(3) - p(1));
  x = (p(1) + p(2) - slope(1) / curvature) / 2;
  if ~isfinite(x), x = p(2); end
end
