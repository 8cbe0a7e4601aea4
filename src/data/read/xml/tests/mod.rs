mod equations;
