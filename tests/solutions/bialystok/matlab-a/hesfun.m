function A = hesfun(met,fd,x,ro,eta)
% Zadanie 3.1 - hesjan funkcji z karą
[g,dg,hg] = ograniczenia(x);
A = fd(x);
for j = 1:3
    G = dg(j,:)'*dg(j,:);
    if met == 'p'
        if g(j) + eta(j) > 0
            A = A + ro(j)*(G + (g(j) + eta(j))*hg{j});
        end
    else
        A = A + ro*(G/g(j)^2 - hg{j}/g(j));
    end
end
end
