function [x,blad] = Newton_Rn(f,fp,fd,x0,n,pisz)
% Zadanie 2.3 - wielowymiarowa metoda Newtona
% pisz = false wyłącza wydruk (potrzebne w zadaniu 3.2)
if nargin < 6
    pisz = true;
end
x = zeros(n+1, length(x0));
x(1,:) = x0;
blad = zeros(1,n);
for k = 1:n
    g = reshape(fp(x(k,:)), 1, []);
    H = fd(x(k,:));
    if rcond(H) > 1e-15
        d = -(H\g')';
    else
        d = -g; % hesjan osobliwy
    end
    tau = 0;
    if norm(d) > 1e-11
        [t0,t1] = m_ekspansji2(f, x(k,:), d, 0.1);
        tau = m_Newtona2(f, fp, fd, x(k,:), d, t0, [0.25 0.75]);
    end
    x(k+1,:) = x(k,:) + tau*d;
    blad(k) = norm(fp(x(k+1,:)));
    if pisz
        fprintf('iteracja %d: x = %s, f = %.6f, blad = %e\n', k, mat2str(x(k+1,:),6), f(x(k+1,:)), blad(k));
    end
end
end
