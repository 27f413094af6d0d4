using RealtimeMultipath.Trials;

Action<string>? trial = args switch
{
    ["speed"] => folder => Speed.Measure(folder, 10),
    ["speed", var text] when int.TryParse(text, out int days) && days >= 10 => folder => Speed.Measure(folder, days),
    _ => null,
};
if (trial is null)
{
    Console.Error.WriteLine("Give a trial: speed [DAYS], with 10 days or more.");
    return 2;
}

DirectoryInfo scratch = Directory.CreateTempSubdirectory("rtmultipath-");
try
{
    trial(scratch.FullName);
    return 0;
}
finally
{
    scratch.Delete(recursive: true);
}
