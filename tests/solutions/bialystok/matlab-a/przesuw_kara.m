function [x,blad] = przesuw_kara(f,fp,fd,x,ro,eta,n_nad)
% Zadanie 3.2 - metoda przesuwanej funkcji kary, ro stałe
x = x(:)';
eta = eta(:)';
blad = zeros(1,n_nad);
for i = 1:n_nad
    fK = @(y) fun('p', f, y, ro, eta);
    gK = @(y) gradfun('p', fp, y, ro, eta);
    hK = @(y) hesfun('p', fd, y, ro, eta);
    xk = minimum_fK(fK, gK, hK, x(i,:));
    x(i+1,:) = xk;
    blad(i) = norm(x(i+1,:) - x(i,:));
    fprintf('iteracja %d: x = [%.6f %.6f], f = %.6f, fK = %.6f, blad = %e\n', i, xk, f(xk), fK(xk), blad(i));
    eta = max(0, eta + ograniczenia(xk));
end
end
