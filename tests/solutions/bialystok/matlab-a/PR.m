function [x,blad] = PR(f,fp,fd,x0,n)
% Zadanie 2.3 - metoda Polaka-Ribiere'a
x = zeros(n+1, length(x0));
x(1,:) = x0;
blad = zeros(1,n);
g = reshape(fp(x(1,:)), 1, []);
d = -g;
for k = 1:n
    [t0,t1] = m_ekspansji2(f, x(k,:), d, 0.1);
    tau = m_Newtona2(f, fp, fd, x(k,:), d, t0, [0.25 0.75]);
    x(k+1,:) = x(k,:) + tau*d;
    g_stary = g;
    g = reshape(fp(x(k+1,:)), 1, []);
    gamma = 0;
    if g_stary*g_stary' > eps
        gamma = ((g - g_stary)*g')/(g_stary*g_stary');
    end
    d = -g + gamma*d;
    blad(k) = norm(g);
    fprintf('iteracja %d: x = %s, f = %.6f, blad = %e\n', k, mat2str(x(k+1,:),6), f(x(k+1,:)), blad(k));
end
end
