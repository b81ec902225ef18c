function [base, fbase] = hooke_jeeves(fun, x0, h, tol)
%HOOKE_JEEVES Pattern search; the step is halved only when the base itself fails.
  base = x0(:);  fbase = fun(base);
  while h > tol
    [p, fp] = explore(fun, base, fbase, h);
    if fp >= fbase, h = 0.5 * h; end
    while fp < fbase && norm(p - base, Inf) > 0.5 * h
      jump = p + (p - base);
      base = p;  fbase = fp;
      [p, fp] = explore(fun, jump, fun(jump), h);
    end
  end
end

function [p, fp] = explore(fun, p, fp, h)
  for k = 1:numel(p)
    for s = [h, -h]
      q = p;  q(k) = q(k) + s;
      fq = fun(q);
      if fq < fp, p = q;  fp = fq;  break; end
    end
  end
end
