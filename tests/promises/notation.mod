var p (long_name='inflation') r; varexo e; parameters phi rho;
phi = 1.5; rho = 0.9;
model(linear); phi*p = p(+1) + r; r = rho*r(-1) + e; end;
// saddlepath: title Fisher, with two governors
// saddlepath: regimes D dove, H hawk
// saddlepath: switch phi = 0.95, 1.5
// saddlepath: transition [0.8, 0.2; 0.1, 0.9]
// saddlepath: pattern D H H
// saddlepath: range phi_1 0 3
// saddlepath: axes phi_2 phi_1
// saddlepath: show r p
// saddlepath: help rho How long a shock lasts.
