function [AN,B,cN,cB] = zmien_baze_zrew(AN,B,cN,cB,nr_kol_do_bazy,nr_kol_z_bazy)
% Zadanie 4.2 - numery oznaczają położenie kolumn w AN i w B
pom = AN(:,nr_kol_do_bazy);
AN(:,nr_kol_do_bazy) = B(:,nr_kol_z_bazy);
B(:,nr_kol_z_bazy) = pom;

pom = cN(nr_kol_do_bazy);
cN(nr_kol_do_bazy) = cB(nr_kol_z_bazy);
cB(nr_kol_z_bazy) = pom;
end
