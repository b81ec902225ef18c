function [X, err] = grad_sprz(F, G, H, x0, N)
  %GRAD_SPRZ Conjugate gradients with the Hessian and no line search.
  [X, err] = descend(F, G, x0, N, @(x, g, ~, d) conjugate(H(x), g, d), ...
                     @(x, g, d) -(g.' * d) / (d.' * H(x) * d));
end

function d = conjugate(Q, g, d)
  if any(d)
    d = (g.' * Q * d) / (d.' * Q * d) * d - g;
  else
    d = -g;
  end
end
