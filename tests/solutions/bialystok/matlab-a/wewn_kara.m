function [x,blad] = wewn_kara(f,fp,fd,x,ro,n_nad)
% Zadanie 3.2 - metoda wewnętrznej funkcji kary
x = x(:)';
blad = zeros(1,n_nad);
for i = 1:n_nad
    fK = @(y) fun('w', f, y, ro, []);
    gK = @(y) gradfun('w', fp, y, ro, []);
    hK = @(y) hesfun('w', fd, y, ro, []);
    [xk,koniec] = minimum_fK(fK, gK, hK, x(i,:));
    if ~koniec
        % Newton utknął przy brzegu: dochodzę do ro od większych wartości
        xk = x(i,:);
        for r = ro*10.^(4:-1:0)
            xk = minimum_fK(@(y) fun('w', f, y, r, []), @(y) gradfun('w', fp, y, r, []), ...
                            @(y) hesfun('w', fd, y, r, []), xk);
        end
    end
    x(i+1,:) = xk;
    blad(i) = norm(x(i+1,:) - x(i,:));
    fprintf('iteracja %d: x = [%.6f %.6f], f = %.6f, fK = %.6f, blad = %e\n', i, xk, f(xk), fK(xk), blad(i));
    ro = ro/2;
end
end
