function [x,blad] = grad_sprz(f,fp,fd,x0,n)
% Zadanie 2.3 - standardowa metoda gradientów sprzężonych
x = zeros(n+1, length(x0));
x(1,:) = x0;
blad = zeros(1,n);
g = reshape(fp(x(1,:)), 1, []);
d = -g;
for k = 1:n
    tau = 0;
    if norm(d) > 1e-14
        tau = -(d*g')/(d*fd(x(k,:))*d');
    end
    x(k+1,:) = x(k,:) + tau*d;
    g = reshape(fp(x(k+1,:)), 1, []);
    H = fd(x(k+1,:));
    gamma = 0;
    if norm(d) > 1e-14
        gamma = (g*H*d')/(d*H*d');
    end
    d = -g + gamma*d;
    blad(k) = norm(g);
    fprintf('iteracja %d: x = %s, f = %.6f, blad = %e\n', k, mat2str(x(k+1,:),6), f(x(k+1,:)), blad(k));
end
end
