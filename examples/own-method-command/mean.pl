# The mean and its standard error, over the protocol of docs/protocol.md.
use strict;
use JSON::PP;
use List::Util qw(sum);

binmode STDIN;
$| = 1;
sub doubles { read(STDIN, my $bytes, 8 * shift); unpack "d<*", $bytes }

print "\@simstudy\tready=1\n";
while (my $header = <STDIN>) {
    my $request = decode_json $header;
    my @rows = @{ $request->{rows} };
    my @seeds = doubles(6 * @rows);
    my %column = map { $_ => [ doubles(sum @rows) ] } @{ $request->{columns} };
    for my $n (@rows) {
        my @y = splice @{ $column{y} }, 0, $n;
        my $mean = sum(@y) / $n;
        my $se = sqrt(sum(map { ($_ - $mean)**2 } @y) / ($n - 1) / $n);
        printf "\@simstudy\testimate=%.17g\tse=%.17g\n", $mean - $request->{args}{shift}, $se;
    }
}
